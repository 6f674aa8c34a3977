'use strict'
// The benchmark's own Rust, which Cargo builds as examples.

const { execFileSync } = require('node:child_process')
const path = require('node:path')

const ROOT = path.join(__dirname, '..')
const LIBRARY =
  { win32: 'safe_addon.dll', darwin: 'libsafe_addon.dylib' }[process.platform] ?? 'libsafe_addon.so'

const examplePath = (file) => path.join(ROOT, 'target/release/examples', file)

function buildExample(name) {
  execFileSync('cargo', ['build', '--quiet', '--release', '--example', name], { cwd: ROOT, stdio: 'inherit' })
}

function loadSafeAddon() {
  const addon = { exports: {} }
  process.dlopen(addon, examplePath(LIBRARY))
  return { ...addon.exports }
}

module.exports = { buildExample, examplePath, loadSafeAddon }
