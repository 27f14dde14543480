let isSupported: boolean | undefined;

export function hasWebgl(): boolean {
  if (isSupported === undefined) {
    const context = document.createElement("canvas").getContext("webgl2");
    isSupported = context !== null;
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return isSupported;
}
