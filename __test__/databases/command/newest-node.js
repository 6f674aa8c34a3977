'use strict'
// A Node that has node:sqlite: this one, or else the newest from npm, which is kept for the next run.

const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { isBuiltin } = require('node:module')
const path = require('node:path')

function nodeWithSqlite() {
  if (isBuiltin('node:sqlite')) return process.execPath
  const prefix = path.join(__dirname, '..', 'node_modules', '.newest-node')
  const name = `node-${process.platform === 'darwin' ? 'bin-darwin' : process.platform}-${process.arch}`
  const node = path.join(prefix, 'node_modules', name, 'bin', 'node')
  if (!fs.existsSync(node))
    execFileSync('npm', ['install', '--prefix', prefix, '--no-save', '--ignore-scripts', `${name}@latest`])
  return node
}

module.exports = { nodeWithSqlite }
