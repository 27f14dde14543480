export type * from "./analysis.ts";
export type * from "./data.ts";
export type * from "./inspect.ts";
export type * from "./load.ts";
export type * from "./query.ts";
export type * from "./values.ts";
