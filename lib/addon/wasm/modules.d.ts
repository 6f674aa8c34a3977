// What workerd gives for an import of WebAssembly.

declare module '*.wasm' {
  const compiled: WebAssembly.Module
  export default compiled
}
