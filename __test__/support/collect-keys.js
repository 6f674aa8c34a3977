'use strict'
// Reaches below the public API, where a key's id can be kept while its owner is let go.

const { setTimeout: sleep } = require('node:timers/promises')
const { Sealer } = require('../../dist/addon/keys.js')
const { native } = require('../../dist/addon/native.js')

const make = () => new Sealer((owner) => native.laCrypta(owner, Buffer.alloc(32), 'seed'))

async function main() {
  const kept = make()
  const droppedId = make().id
  for (let round = 0; round < 3; round++) {
    globalThis.gc()
    await sleep(10)
  }
  console.log('kept:', kept.open(kept.seal('a')))
  try {
    native.seal(droppedId, 'a')
  } catch (error) {
    console.log('dropped:', error.message)
  }
}

main()
