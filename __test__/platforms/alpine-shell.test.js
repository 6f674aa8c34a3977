'use strict'
// The docs' shell samples where BusyBox is all there is, as on Alpine.

const { execFileSync } = require('node:child_process')
const { test } = require('node:test')
const { scratchFolder } = require('../support/scratch.js')
const { WASM, assertPasses, stage } = require('./support/stage.js')

test('the tests need no bash', (t) => {
  const programs = scratchFolder(t)
  execFileSync('busybox', ['--install', '-s', programs])
  assertPasses(t, stage(t, WASM), [process.execPath], 'docs.test.js', { PATH: programs })
})
