'use strict'
// Runs the specs in this folder under Jest, which has a realm, a module loader and timers of its own.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { runNode } = require('../support/node.js')

test('the drop-ins work under Jest', () => {
  const config = { rootDir: __dirname, testRegex: '\\.spec\\.js$', transform: {}, watchman: false }
  const flags = ['--runInBand', '--no-cache', '--json', '--config', JSON.stringify(config)]
  const { status, stdout, stderr } = runNode([require.resolve('jest/bin/jest'), ...flags])
  assert.equal(status, 0, stderr)
  const { numPassedTests, numTotalTests } = JSON.parse(stdout)
  assert.ok(numPassedTests === numTotalTests && numPassedTests > 50, stderr)
})
