'use strict'
// Runs the recorded vectors.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { perform } = require('./support/vectors.js')

const folder = path.join(__dirname, 'vectors')
const files = fs.readdirSync(folder)

test('every vector file is present', () => assert.equal(files.length, 18))

for (const file of files) {
  const suite = JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'))
  describe(file, () => {
    test('has cases', () => assert.ok(suite.cases.length > 0))
    for (const vector of suite.cases) {
      test(vector.name, async (t) => {
        if (vector.throws) {
          // Some list no property, and a missing method must not pass for their error.
          const ours = { code: /^(POLYCIPHER_|E_|INVALIDDATE$)/ }
          return assert.rejects(perform(vector, suite.module, t), { ...ours, ...vector.throws })
        }
        const { returns, argsAfter } = await perform(vector, suite.module, t)
        assert.deepEqual(returns, vector.returns)
        if (vector.argsAfter) assert.deepEqual(argsAfter, vector.argsAfter)
      })
    }
  })
}
