// The parts of `process` that the entry points for browsers use.

export const process = {
  get env(): Record<string, string | undefined> {
    return globalThis.process?.env ?? {}
  },

  nextTick(callback: (...args: unknown[]) => void, ...args: unknown[]): void {
    queueMicrotask(() => callback(...args))
  },

  emitWarning(message: string, { code }: { code: string }): void {
    // oxlint-disable-next-line no-console
    console.warn(`[${code}] ${message}`)
  },
}
