// Stands in for the loader in a browser. The module is inside the script, so no call has to wait for it.

import { inflateSync } from 'fflate'
import { createAddon } from './addon.js'

/** Base64, from the bundler. It is deflated first, because base64 hides repeats from a server's gzip. */
declare const DEFLATED_WASM: string

export const backend = 'wasm'

export function loadAddon(): unknown {
  const bytes = inflateSync(Buffer.from(DEFLATED_WASM, 'base64')) as Uint8Array<ArrayBuffer>
  return createAddon(new WebAssembly.Module(bytes))
}
