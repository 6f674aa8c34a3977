'use strict'
// Runs the examples.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { runNode } = require('./support/node.js')
const { scratchFolder } = require('./support/scratch.js')

test('the three classes go there and back', () => {
  const { stdout, stderr } = runNode(['examples/three-classes.js'])
  assert.equal(stderr, '')
  assert.match(
    stdout,
    /roles: \[ 'admin' \][^]*cookie: dark[^]*And back:.*4111 1111[^]*city: 'London', visits: 3/,
  )
})

test('users in SQLite are found by blind index, before and after the key rotates', (t) => {
  const file = path.join(scratchFolder(t), 'users.db')
  const { stdout, stderr } = runNode(['examples/sqlite-users.js', file])
  assert.equal(stderr, '')
  assert.equal(
    stdout,
    'Found: {"id":2,"name":"Alan","email":"alan@example.org","born":"1912-06-23T00:00:00.000Z"}\n' +
      'With the new key alone: {"id":1,"name":"Ada","email":"ada@example.org","born":"1815-12-10T00:00:00.000Z"}\n',
  )
  const stored = fs.readFileSync(file, 'latin1')
  assert.match(stored, /^SQLite format 3[^]*Adapc1\./)
  assert.doesNotMatch(stored, /example\.org|1815-12/)
})

test('Drizzle finds old and new rows, stores tokens, and refuses a pattern', () => {
  const { stdout, stderr } = runNode(['examples/drizzle-sqlite.js'])
  assert.equal(stderr, '')
  const [found, stored] = stdout.split('Stored:')
  assert.equal(
    found,
    'An old row: [{"id":1,"email":"ada@example.org","born":null}]\n' +
      'A new row: [{"id":2,"email":"alan@example.org","born":"1912-06-23T00:00:00.000Z"}]\n',
  )
  assert.equal(stored.match(/email: 'pc1\.[\w-]+',\s+email_index: '[\w-]{22}'/g).length, 2)
  assert.match(stored, /\nThe column "users\.email" is encrypted, so it cannot be used in a pattern/)
})
