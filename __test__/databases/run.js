'use strict'
// Runs the tests that need ORMs, drivers and servers, or those under the given paths.

const { spawnSync } = require('node:child_process')
const path = require('node:path')
const { install } = require('./install.js')

install()
const given = process.argv.slice(2)
const args = [path.join(__dirname, '..', 'run.js'), ...(given.length > 0 ? given : [__dirname])]
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1
