'use strict'
// Runs commands as on a user's machine, which has no Rust.

const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')
const { after } = require('node:test')

/** A folder for tarballs, which lasts as long as the test file. */
const packed = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
after(() => fs.rmSync(packed, { recursive: true }))

const RUST = ['cargo', 'rustc']

/** A folder with every program of `folder` but Rust's. Debian keeps those beside Node and the shell. */
function hideRust(folder) {
  if (!RUST.some((tool) => fs.existsSync(path.join(folder, tool)))) return folder
  const links = fs.mkdtempSync(path.join(packed, 'path-'))
  for (const name of fs.readdirSync(folder))
    if (!RUST.includes(name)) fs.symlinkSync(path.join(folder, name), path.join(links, name))
  return links
}

const withoutRust = {
  ...process.env,
  PATH: process.env.PATH.split(path.delimiter).map(hideRust).join(path.delimiter),
}

function attempt(cwd, command, args, env = withoutRust) {
  return spawnSync(command, args, { cwd, env, encoding: 'utf8' })
}

function run(...call) {
  const { status, stdout, stderr } = attempt(...call)
  assert.equal(status, 0, stdout + stderr)
  return stdout
}

module.exports = { attempt, packed, run }
