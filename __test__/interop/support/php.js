'use strict'
// Calls the PHP scripts of these tests.

const { execFileSync } = require('node:child_process')
const path = require('node:path')

const phpFile = (name) => path.join(__dirname, '..', 'php', name)

/** Calls a function of a script in `php/` once for each list of arguments, all in one process. */
function callEach(script, name, argumentLists, env = {}) {
  const output = execFileSync('php', [phpFile('call.php'), phpFile(script), name], {
    input: JSON.stringify(argumentLists),
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  })
  return JSON.parse(output)
}

/** Bytes cross as hex, since JSON holds only UTF-8. */
const toHex = (data) => Buffer.from(data).toString('hex')
const fromHex = (hex) => Buffer.from(hex, 'hex')

module.exports = { callEach, fromHex, phpFile, toHex }
