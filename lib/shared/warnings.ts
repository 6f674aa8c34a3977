const emitted = new Set<string>()

export function warnOnce(code: string, message: string): void {
  if (emitted.has(message)) return
  emitted.add(message)
  process.emitWarning(message, { code })
}

/** Returns a function that warns, the first time, that `library` is using a key that everyone has. */
export function publicKeyWarning(library: string): () => void {
  const message = `${library} is using a public key, so anyone can read this data. Pass a key of your own.`
  return () => warnOnce('POLYCIPHER_PUBLIC_KEY', message)
}
