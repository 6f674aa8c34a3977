'use strict'
// A job that Node builds, as Laravel's SerializesModels wakes it.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { PhpObject, serialize } = require('polycipher/php')
const { callEach, toHex } = require('./support/php.js')

test('a protected or private property arrives only under its stored name', () => {
  const jobs = [
    { id: 7, '\0*\0email': 'ada@example.test', '\0SendInvoice\0total': 90 },
    { id: 7, email: 'ada@example.test', total: 90 },
  ].map((properties) => [toHex(serialize(new PhpObject('SendInvoice', properties)))])
  assert.deepEqual(callEach('job.php', 'wake', jobs), [
    { id: 7, email: 'ada@example.test', total: 90 },
    { id: 7, email: null, total: null },
  ])
})
