'use strict'
// Eloquent's encrypted casts, both ways.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { Database } = require('node-sqlite3-wasm')
const { Encryptor } = require('polycipher')
const { installApp } = require('./support/app.js')
const { callEach } = require('./support/php.js')

const USERS = [
  {
    ssn: '078-05-1120',
    preferences: { theme: 'dark', tags: ['a/b', 'Zoë 🔑'], limits: { rate: 0.5, on: true } },
  },
  { ssn: 'i:42;', preferences: [1, null, 'two'] },
  { ssn: '', preferences: [] },
]

test("Eloquent's encrypted and encrypted:array casts", async (t) => {
  const env = installApp(t)
  const encryptor = Encryptor.fromEnv(env)
  const db = new Database(env.DB_DATABASE)
  t.after(() => db.close())
  const model = (name, inputs) =>
    callEach(
      'database.php',
      name,
      inputs.map((input) => [input]),
      env,
    )

  function select(id) {
    const { ssn, preferences } = db.get('select ssn, preferences from users where id = ?', [id])
    return {
      ssn: encryptor.decryptString(ssn),
      preferences: JSON.parse(encryptor.decryptString(preferences)),
    }
  }

  function insert({ ssn, preferences }) {
    const columns = [encryptor.encryptString(ssn), encryptor.encryptString(JSON.stringify(preferences))]
    return db.run('insert into users (ssn, preferences) values (?, ?)', columns).lastInsertRowid
  }

  await t.test('we read what the model wrote', () => {
    assert.deepEqual(model('createUser', USERS).map(select), USERS)
  })

  await t.test('the model reads what we wrote', () => {
    assert.deepEqual(model('findUser', USERS.map(insert)), USERS)
  })
})
