'use strict'
// Gives each hostile value to each argument of each call, and to each of their own properties.
// It runs as a process of its own, under a cap on memory, and prints what went wrong as JSON.

const { inspect, types } = require('node:util')
const { CALLS, SECRET } = require('./calls.js')
const { HOSTILE_VALUES } = require('./hostile-values.js')

/** The places in `args` for a value: `[index]`, or `[index, key]` inside an array or a plain object. */
function places(args) {
  const isOpen = (argument) => Array.isArray(argument) || argument?.constructor === Object
  return args.flatMap((argument, i) => [
    [i],
    ...(isOpen(argument) ? Object.keys(argument).map((key) => [i, key]) : []),
  ])
}

function faultOf(error) {
  if (!types.isNativeError(error)) return 'threw something that is not an error'
  if (SECRET.test(inspect(error))) return 'showed a secret'
  // Raised by the value itself, or by the engine on its behalf.
  if (/^trap$|proxy that has been revoked/.test(error.message)) return undefined
  // The last three are what node:fs says of a path.
  return /^(POLYCIPHER_|E_|ENOENT|ENAMETOOLONG|ERR_INVALID_ARG_VALUE)/.test(error.code)
    ? undefined
    : `${error.name}: ${error.message}`
}

async function sweep() {
  const faults = []
  let count = 0
  for (const [name, call, makeArguments] of CALLS) {
    await call(...(await makeArguments()))
    for (const [index, key] of places(await makeArguments())) {
      for (const [kind, makeValue] of Object.entries(HOSTILE_VALUES)) {
        const args = await makeArguments()
        if (key === undefined) args[index] = makeValue()
        else args[index][key] = makeValue()
        count++
        try {
          await call(...args)
        } catch (error) {
          const fault = faultOf(error)
          if (fault) faults.push(`${name}, argument ${index} ${key ?? ''} as ${kind}: ${fault}`)
        }
      }
    }
  }
  if ('polluted' in {} || 'polluted' in []) faults.push('a prototype was polluted')
  console.log(JSON.stringify({ count, faults }))
}

sweep()
