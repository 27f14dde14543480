import { CircleAlert, CircleCheck, TriangleAlert, X } from "lucide-preact";
import { loading } from "../state/graph.ts";
import { dismiss, notices } from "../state/notices.ts";
import { Button, IconButton } from "../ui/buttons.tsx";
import { Message } from "../ui/message.tsx";

const ICONS = { info: CircleCheck, warning: TriangleAlert, error: CircleAlert };

export function Notices() {
  return (
    <div class="notices" aria-live="polite">
      {notices.value.map(({ topic, tone, text, detail, actions = [] }) => {
        const Icon = ICONS[tone];
        return (
          <div key={topic} class={`strip ${tone}`} role={tone === "error" ? "alert" : undefined}>
            <Icon aria-hidden />
            <span>
              <strong>{text}</strong> {detail && <Message text={detail} />}
            </span>
            {actions.map(({ label, perform }) => (
              <Button key={label} onClick={perform}>
                {label}
              </Button>
            ))}
            <IconButton icon={X} label="Dismiss" onClick={() => dismiss(topic)} />
          </div>
        );
      })}
    </div>
  );
}

export function Progress() {
  const current = loading.value;
  if (!current) return null;
  return (
    <div class="progress">
      <span>{current.text}</span>
      {/* An element that once had a value cannot go back to having none. */}
      <progress key={current.fraction === undefined} aria-label="Loading" value={current.fraction} />
      <Button onClick={current.cancel}>Cancel</Button>
    </div>
  );
}
