import { type Legend, swatchVariable } from "./palette.ts";

export function Legends({ legends }: { legends: Legend[] }) {
  if (legends.length === 0) return null;
  return (
    <ul class="figure-legend" aria-label="Legend">
      {legends.flatMap(({ title, entries }) => [
        <li key={title} class="title">
          {title}
        </li>,
        ...entries.map(({ text, swatch }, at) => (
          <li key={`${title} ${at}`}>
            {swatch !== undefined && <i style={{ background: `var(${swatchVariable(swatch)})` }} />}
            {text}
          </li>
        )),
      ])}
    </ul>
  );
}
