'use strict'
// Follows docs/columns.md from top to bottom, on PostgreSQL.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const esbuild = require('esbuild')
const { FieldCipher } = require('polycipher')
const { ROOT, runNode } = require('../../support/node.js')
const { runTsc } = require('../../support/type-check.js')
const { runCommand } = require('./support/common.js')
const { startServer } = require('./support/databases.js')
const { KEYS } = require('./support/differential.js')
const { generate } = require('./support/prisma.js')

const page = fs.readFileSync(path.join(ROOT, 'docs', 'columns.md'), 'utf8')
const blocks = Array.from(page.matchAll(/^```(\w+)\n([^]*?)^```$/gm), ([, language, code]) => ({
  language,
  code,
}))

function runTypeScript(code, file, env) {
  const checked = code.replace(/^(.+) \/\/ => (.+)$/gm, 'assert.deepEqual($1, $2)')
  // The samples leave their connections open, as an app does.
  fs.writeFileSync(file, `import assert from 'node:assert/strict'\n${checked}\nprocess.exit()`)
  const outfile = file.replace(/ts$/, 'js')
  esbuild.buildSync({
    entryPoints: [file],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    external: ['./prisma-client/*'],
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false } },
  })
  const { status, stderr } = runNode([outfile], { env })
  assert.equal(status, 0, stderr)
}

test('the page takes a plain table to an encrypted one, with samples that compile', async (t) => {
  const server = await startServer('postgres')
  t.after(server.stop)
  const database = await server.create({ statements: [] })
  const env = {
    DATABASE_URL: database.url,
    POLYCIPHER_KEYS: KEYS.keys.join(),
    POLYCIPHER_INDEX_KEY: KEYS.indexKey,
  }
  let folder
  const files = []
  for (const { language, code } of blocks) {
    if (language === 'sql') await database.query(code)
    if (language === 'prisma') folder = generate('postgres', code)
    if (language === 'sh') runCommand(code.trim().split(' ').slice(2), env)
    if (language !== 'ts') continue
    files.push(path.join(folder, `sample${files.length}.mts`))
    runTypeScript(code, files.at(-1), env)
  }
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --experimentalDecorators --module node16 --types node'
  runTsc([...flags.split(' '), ...files])

  const cipher = new FieldCipher({ ...KEYS, fields: [] })
  const rows = await database.query('SELECT email FROM users ORDER BY id')
  const names = rows.map(({ email }) => cipher.decryptValue('users.email', email).split('@')[0])
  assert.deepEqual(names, ['ada', 'alan', 'grace', 'edsger'])
  for (const change of ["ssn = 'plain'", "email = 'plain'", 'email_index = NULL']) {
    await assert.rejects(
      database.query(`UPDATE users SET ${change} WHERE id = 1`),
      /violates check constraint/,
    )
  }
})
