'use strict'
// loadEnv against phpdotenv and Laravel's env(), on generated files.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { loadEnv } = require('polycipher/laravel')
const { fc } = require('../support/properties.js')
const { scratchFolder } = require('../support/scratch.js')
const { setEnvironment } = require('../support/surroundings.js')
const { callEach } = require('./support/php.js')

// Files are built in Latin-1, one character for each byte.
const utf8 = (text) => Buffer.from(text).toString('latin1')
const oneOf = (...choices) => fc.constantFrom(...choices)
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''))
const run = (part, maxLength) => fc.array(part, { maxLength }).map((texts) => texts.join(''))
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 9 }, rare)

const space = mostly(oneOf('', '', ' ', '\t'), oneOf('  ', '\v', '\f', '\f ', ' \0'))
const lineEnd = oneOf('\n', '\r\n', '\r')
const word = oneOf(
  'A',
  'B',
  'x',
  'null',
  'TRUE',
  '(false)',
  '(Empty)',
  '(null',
  '=',
  ',',
  utf8('é😀\u00a0\u2028'),
  '\xe9',
)
const reference = oneOf(
  '${A}',
  '${B}',
  '${a.b}',
  '${OUTSIDE}',
  '${UNSET}',
  '${${B}}',
  '$A',
  '$',
  '${',
  '}',
  '$&',
)
const sign = oneOf('"', "'", '#', ' ', '\\', '\\\\', '\\"', '\\$', '\\n', '\\tx', '\\x', '="', '`', '\n')
const bare = run(mostly(fc.oneof(word, reference), sign), 3)
const quoted = run(fc.oneof(word, reference, sign), 4)
const value = fc.oneof(bare, joined(oneOf('"'), quoted, oneOf('"')), joined(oneOf("'"), quoted, oneOf("'")))
const name = mostly(
  oneOf('A', 'B', 'a.b', 'OUTSIDE', 'export A1'),
  oneOf('"A"', "'B'", 'export A', 'export\t"B"', '7a', 'A-B', ''),
)
const comment = joined(space, oneOf('#'), bare)
const assignment = joined(space, name, space, oneOf('='), space, value, fc.oneof(space, comment))
const line = mostly(assignment, fc.oneof(space, comment, name))
const file = joined(
  mostly(oneOf(''), oneOf(utf8('\ufeff'))),
  oneOf('#\n  \n', 'A=ab\n'),
  run(joined(line, lineEnd), 4),
  line,
)

/** Debian has 5.4, which has only ASCII names, and restarts a value of several lines at a later `="`. */
function dependsOnVersion(text) {
  const lines = text.split(/\r\n|\n|\r/)
  const opens = (each) => each.includes('="') && !/[^\\]".*(?<!\\)"/s.test(each.replaceAll('\\\\', ''))
  return lines.filter(opens).length > 1 || lines.some((each) => /^[\w\s.'"\0]*\xc3/.test(each))
}

function readOrNull(saved) {
  try {
    return loadEnv(saved)
  } catch (error) {
    assert.match(error.message, /line \d+ has/)
    return null
  }
}

test('we read what Laravel reads, and refuse what it refuses', (t) => {
  setEnvironment(t, { OUTSIDE: '"${A}"', A: undefined, B: undefined, UNSET: undefined })
  const folder = scratchFolder(t)
  const texts = fc
    .sample(file, 25 * fc.readConfigureGlobal().numRuns)
    .filter((text) => !dependsOnVersion(text))
  const files = texts.map((text, i) => {
    const saved = path.join(folder, String(i))
    fs.writeFileSync(saved, text, 'latin1')
    return saved
  })
  const ours = files.map(readOrNull)
  const theirs = callEach(
    'dotenv.php',
    'readEnvFile',
    files.map((saved, i) => [saved, Object.keys(ours[i] ?? {})]),
  )
  texts.forEach((text, i) => assert.deepEqual({ text, env: ours[i] }, { text, env: theirs[i] }))

  const refused = theirs.filter((env) => env === null).length
  t.diagnostic(`${texts.length} files, of which Laravel refuses ${refused}`)
  assert.ok(refused > texts.length / 5 && refused < (texts.length * 4) / 5)
})
