'use strict'
// Runs Node in a child process.

const { spawnSync } = require('node:child_process')
const path = require('node:path')

const ROOT = path.join(__dirname, '..', '..')

/** Runs Node from the project's root, with none of our own variables but the backend and those in `env`. */
function runNode(args, { env, ...options } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(APP_|POLYCIPHER_(?!BACKEND)|NODE_TEST)/.test(name),
  )
  const defaults = { cwd: ROOT, encoding: 'utf8', maxBuffer: 2 ** 28 }
  return spawnSync(process.execPath, args, {
    ...defaults,
    env: { ...Object.fromEntries(inherited), ...env },
    ...options,
  })
}

module.exports = { ROOT, runNode }
