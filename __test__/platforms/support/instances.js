'use strict'
// Loads polycipher on WebAssembly, and shows the memory of each instance that it starts.

const { fromRoot } = require('./app.js')

const memories = []

WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(...args) {
    super(...args)
    // Node's own HTTP and module parsers are WebAssembly too.
    if (this.exports.napi_register_wasm_v1) memories.push(this.exports.memory)
  }
}
process.env.POLYCIPHER_BACKEND = 'wasm'

const holds = (memory, bytes) => Buffer.from(memory.buffer).includes(bytes)

module.exports = { holds, memories, php: fromRoot('polycipher/php'), polycipher: fromRoot('polycipher') }
