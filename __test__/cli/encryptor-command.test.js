'use strict'
// The `encryptor` command.

const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const path = require('node:path')
const { describe, test } = require('node:test')
const { stripVTControlCharacters } = require('node:util')
const { laravel } = require('../support/baselines.js')
const { fileWith } = require('../support/command.js')
const { runNode } = require('../support/node.js')
const { SECRET, assertHidesSecrets, secretText } = require('../support/refusals.js')

const COMMAND = path.join(__dirname, '../../bin/encryptor.js')
const ORIGINAL = require.resolve('node-laravel-encryptor/bin/encryptor.js')

const keyBytes = Buffer.from(secretText(32))
const key = keyBytes.toString('base64')
const baseline = laravel(keyBytes)
const plaintextOf = (payload) => baseline.decrypt(payload).toString()

function run(args, { command = COMMAND, env, input, nodeFlags = [] } = {}) {
  return runNode([...nodeFlags, command, ...args], { env, input, encoding: null })
}

function bytesPrinted(args, options) {
  const { status, stdout, stderr } = run(args, options)
  assert.deepEqual([status, stderr.toString()], [0, ''])
  return stdout
}

const printed = (args, options) => bytesPrinted(args, options).toString()
const quietly = (args, options) => printed(['--quiet', ...args], options)

function assertFails(args, message, options) {
  const { status, stdout, stderr } = run(args, options)
  assert.deepEqual([status, stdout.toString()], [1, ''])
  assert.match(stderr.toString(), /^encryptor: .+\n$/)
  assert.match(stderr.toString(), message)
  assertHidesSecrets(stderr.toString())
}

/** Options that make the standard streams claim to be a terminal. */
function onTerminal(t) {
  const preload = 'process.stdin.isTTY = process.stdout.isTTY = true; process.stdout.hasColors = () => true'
  return { nodeFlags: ['--require', fileWith(t, preload)] }
}

test('no arguments, or --help, print the usage', () => {
  const usage = printed([])
  for (const flag of ['gen', 'enc', 'dec', 'key', 'value', 'serialize_mode', 'env-path', 'cipher', 'quiet']) {
    assert.ok(usage.includes(`--${flag}`), flag)
  }
  assert.equal(printed(['--help']), usage)
  assert.equal(printed(['-h']), usage)
  assert.equal(printed(['--version']), `${require('../../package.json').version}\n`)
})

test('--gen prints a key of 256 bits, or of 128', () => {
  assert.match(printed(['--gen']), /^[\w+/]{43}=\n$/)
  assert.match(printed(['--gen', '256']), /^[\w+/]{43}=\n$/)
  assert.match(printed(['--gen', '128']), /^[\w+/]{22}==\n$/)
})

describe("the original's output, with the key masked", () => {
  const original = (args) =>
    stripVTControlCharacters(printed(args, { command: ORIGINAL })).replace(key, '********')

  for (const mode of ['php', 'json']) {
    test(`in ${mode} mode`, () => {
      const flags = (value) => ['--key', key, '--value', value, '--serialize_mode', mode]
      const encrypt = ['--enc', ...flags('{"name":"Zoë","ids":[1,2]}')]
      const payloadLine = /(?<=\[ciphered\] => ).+/
      const [ours, theirs] = [printed(encrypt), original(encrypt)]
      assert.equal(ours.replace(payloadLine, ''), theirs.replace(payloadLine, ''))
      assert.equal(
        printed(['--dec', ...flags(payloadLine.exec(theirs)[0])]).replace(/\[encrypted\].+/, ''),
        original(['--dec', ...flags(payloadLine.exec(ours)[0])]).replace(/\[encrypted\].+/, ''),
      )
    })
  }
})

describe('values', () => {
  test('flags come in any order, and with = too', () => {
    assert.equal(plaintextOf(printed(['--value=a b', '--quiet', '--key', key, '--enc'])), 'a b')
  })

  test('a JSON string is parsed, and other scalars keep their text', () => {
    for (const [value, plain] of [
      ['"quoted"', 'quoted'],
      ['1.50', '1.50'],
      ['0', '0'],
      ['true', 'true'],
      ['-dash', '-dash'],
    ]) {
      assert.equal(plaintextOf(quietly(['--enc', '--key', key, '--value', value])), plain)
    }
  })

  test('--quiet prints the result alone, an object as JSON', () => {
    assert.equal(
      quietly(['--dec', '--key', key, '--value', baseline.encrypt('a:1:{s:1:"a";N;}')]),
      '{"a":null}\n',
    )
  })

  test('an integer that JSON cannot hold is still shown exactly', () => {
    const payload = baseline.encrypt('a:1:{i:0;i:9007199254740993;}')
    assert.match(quietly(['--dec', '--key', key, '--value', payload]), /9007199254740993/)
  })

  test('without --value, standard input is read, less one line end', () => {
    assert.equal(plaintextOf(quietly(['--enc', '--key', key], { input: 'one\ntwo\n\r\n' })), 'one\ntwo\n')
    assert.equal(quietly(['--dec', '--key', key], { input: `${baseline.encrypt('a')}\n` }), 'a\n')
  })

  test('binary input and output keep every byte', () => {
    const binary = Buffer.from([0xff, 0x00, 0x0a])
    const payload = quietly(['--enc', '--key', key], { input: binary })
    assert.deepEqual(baseline.decrypt(payload), binary)
    assert.deepEqual(bytesPrinted(['--dec', '--quiet', '--key', key], { input: payload }), binary)
  })

  test('--cipher picks GCM', () => {
    const payload = quietly(['--enc', '--key', key, '--value', 'a', '--cipher', 'AES-256-GCM'])
    assert.equal(laravel(keyBytes, 'gcm').decrypt(payload).toString(), 'a')
  })
})

describe('keys', () => {
  const otherKey = Buffer.alloc(32, 1).toString('base64')
  const decrypt = ['--dec', '--value', baseline.encrypt('a')]

  test('come from APP_KEY and APP_PREVIOUS_KEYS', () => {
    assert.equal(quietly(decrypt, { env: { APP_KEY: `base64:${key}` } }), 'a\n')
    assert.equal(quietly(decrypt, { env: { APP_KEY: otherKey, APP_PREVIOUS_KEYS: key } }), 'a\n')
  })

  test('--key and --env-path win over the environment', (t) => {
    const file = fileWith(t, `\ufeffAPP_KEY="base64:${key}"\r\n# A comment\r\nAPP_NAME=Laravel\r\n`)
    const env = { APP_KEY: otherKey }
    assert.equal(quietly([...decrypt, '--key', key], { env }), 'a\n')
    assert.equal(quietly([...decrypt, '--env-path', file], { env }), 'a\n')
  })

  test('--env-path reads what Laravel reads', (t) => {
    for (const content of [
      `A=1\n   \nAPP_KEY=base64:${key}\n`,
      `A=1\n  # comment\n\tAPP_KEY=base64:${key}\n`,
      `A=1\rAPP_KEY=base64:${key}\rAPP_PREVIOUS_KEYS=null\r`,
      `VAULT=base64:${key}\nAPP_KEY="\${VAULT}"`,
    ]) {
      assert.equal(
        quietly([...decrypt, '--env-path', fileWith(t, content)], { env: { APP_KEY: otherKey } }),
        'a\n',
      )
    }
  })

  test('an unexpanded reference encrypts nothing, and --key rescues what it did', (t) => {
    const literal = '${VAULT_APP_KEY}'
    const encrypt = ['--enc', '--value', SECRET]
    assertFails(encrypt, /APP_KEY.*unexpanded/, { env: { APP_KEY: literal } })
    assertFails(encrypt, /APP_PREVIOUS_KEYS.*unexpanded/, {
      env: { APP_KEY: key, APP_PREVIOUS_KEYS: literal },
    })
    assertFails([...encrypt, '--env-path', fileWith(t, `APP_KEY=${literal}`)], /unexpanded/)
    assertFails([...encrypt, '--key', literal], /unexpanded/)
    const payload = laravel(Buffer.from(literal)).encrypt('a')
    assert.equal(quietly(['--dec', '--key', literal, '--value', payload]), 'a\n')
  })

  test('a file that is missing or lacks APP_KEY is an error, whatever the environment holds', (t) => {
    const file = fileWith(t, `DB_PASSWORD=${SECRET}\n`)
    const env = { APP_KEY: key }
    assertFails([...decrypt, '--env-path', file], /no APP_KEY in/, { env })
    assertFails([...decrypt, '--env-path', `${file}.absent`], /ENOENT/, { env })
  })
})

describe('--dotenv', () => {
  const serialized = (bytes) => Buffer.concat([Buffer.from(`s:${bytes.length}:"`), bytes, Buffer.from('";')])
  const files = [Buffer.from('\ufeffAPP_NAME="Zoë"\r\nB=2\n\n'), Buffer.from('A=\xe9', 'latin1')]

  test('writes and reads the file of env:encrypt, byte for byte', () => {
    for (const file of files) {
      assert.deepEqual(
        baseline.decrypt(printed(['--enc', '--dotenv', '--key', key], { input: file })),
        serialized(file),
      )
      const env = { LARAVEL_ENV_ENCRYPTION_KEY: `base64:${key}`, APP_KEY: 'k'.repeat(32) }
      assert.deepEqual(
        bytesPrinted(['--dec', '--dotenv'], { input: baseline.encrypt(serialized(file)), env }),
        file,
      )
    }
  })

  test('a --readable file is named', () => {
    const input = `APP_NAME=${baseline.encrypt(SECRET)}\nB=${baseline.encrypt('2')}\n`
    for (const flags of [[], ['--dotenv']])
      assertFails(['--dec', '--key', key, ...flags], /--readable/, { input })
  })
})

test('a doubtful result is a warning, and a failure under --strict', () => {
  for (const [message, flags, input] of [
    [/--dotenv/, [], `APP_NAME=${SECRET}\n`],
    [/key twice/, ['--value', '{"a":1,"a":2}']],
    [/not UTF-8/, ['--value', 'Zo\ufffd']],
  ]) {
    const args = ['--enc', '--key', key, ...flags]
    const { status, stderr } = run(args, { input })
    assert.equal(status, 0)
    assert.match(stderr.toString(), message)
    assertFails([...args, '--strict'], message, { input })
  }
})

test("PHP's INF is not shown as null", () => {
  assert.match(quietly(['--dec', '--key', key, '--value', baseline.encrypt('a:1:{i:0;d:INF;}')]), /Infinity/)
})

test('a short write is a failure', { skip: process.platform === 'win32' && 'Windows has no ulimit' }, (t) => {
  const command = [process.execPath, COMMAND, '--enc', '--key', key, '--value', 'a'.repeat(5000)]
  const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -f 1; "$@" > "$0"', fileWith(t, ''), ...command])
  assert.equal(status, 1)
  assert.match(stderr.toString(), /EFBIG/)
})

describe('on a terminal', () => {
  test('output is coloured, unless --quiet', (t) => {
    const terminal = onTerminal(t)
    const args = ['--dec', '--key', key, '--value', baseline.encrypt('a')]
    const [coloured, plain] = [printed(args, terminal), printed(args)]
    assert.notEqual(coloured, plain)
    assert.equal(stripVTControlCharacters(coloured), plain)
    assert.match(quietly(['--gen'], terminal), /^[\w+/]{43}=\n$/)
  })

  test('a missing --value is an error, not a wait', (t) => {
    assertFails(['--enc', '--key', key], /no --value/, onTerminal(t))
  })
})

describe('one line and exit code 1 for', () => {
  const encrypt = (...flags) => ['--enc', '--key', key, ...flags]
  const failures = {
    'no action': [['--key', key], /one of --gen, --enc and --dec/],
    'two actions': [encrypt('--dec'), /one of --gen, --enc and --dec/],
    'another key size': [['--gen', '192'], /128 or 256/],
    'an unknown flag': [encrypt('--verbose'), /Unknown flag --verbose/],
    'a misspelt flag': [encrypt('--serialize-mode', 'json'), /Did you mean --serialize_mode\?/],
    'an empty .env file': [encrypt('--dotenv'), /empty/],
    'a repeated flag': [encrypt('--key', key), /--key is given twice/],
    'a flag without its value': [['--enc', '--key', '--value', SECRET], /--key needs a value/],
    'a value for a switch': [encrypt(`--quiet=${SECRET}`), /--quiet takes no value/],
    'an unquoted value': [encrypt('--value', 'two', SECRET), /Unexpected argument/],
    'no key': [['--enc', '--value', SECRET], /no --key defined/],
    'a short key': [['--enc', '--key', SECRET, '--value', 'a'], /Invalid key length/],
    'empty input': [encrypt(), /The value is empty/],
    'a number that would be rounded': [encrypt('--value', '[9007199254740993]'), /more digits/],
    'an unknown mode': [encrypt('--value', SECRET, '--serialize_mode', 'xml'), /unknown option xml/],
    'an unknown cipher': [encrypt('--value', SECRET, '--cipher', 'rc4'), /Unsupported cipher/],
    'text that is no payload': [['--dec', '--key', key, '--value', SECRET], /cannot parse json/],
    "another key's payload": [
      ['--dec', '--key', key, '--value', laravel(Buffer.alloc(32)).encrypt(SECRET)],
      /MAC is invalid/,
    ],
  }
  for (const [title, [args, message]] of Object.entries(failures))
    test(title, () => assertFails(args, message))
})
