'use strict'
// The files of a small package that stands in for one of the twelve libraries, and forwards to polycipher.

const fs = require('node:fs')
const path = require('node:path')
const manifest = require('../package.json')
const { ROOT } = require('./cargo.js')

/** Each library's name, by its entry point here. */
const LIBRARIES = {
  'node-laravel-encryptor': 'node-laravel-encryptor',
  'la-crypta': 'la-crypta',
  'open-encrypto-object': 'open-encrypto-object',
  'quick-crypto': 'quick-crypto',
  'json-crypto': '@danilo_pereira/json-crypto',
  'json-enc-dec': 'json-enc-dec',
  'temporary-stamp': '@phtdacosta/temporary-stamp',
  timebasedcipher: 'timebasedcipher',
  'hmac-symmetric': '@localnerve/hmac-symmetric',
  kripke: 'kripke',
  qcp: 'qcp',
  boringnode: '@boringnode/encryption',
}

const COMMANDS = { 'node-laravel-encryptor': 'encryptor' }

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8')
const requiredFile = (target) => target.default ?? target

/** `[subpath below the entry, its target in package.json]`, with each `*` spelled out. */
function subpathsOf(entry) {
  return Object.entries(manifest.exports).flatMap(([subpath, target]) => {
    if (!`${subpath}/`.startsWith(`./${entry}/`)) return []
    const below = subpath.slice(`./${entry}`.length)
    if (!below.includes('*')) return [[below, target]]
    const names = fs.readdirSync(path.join(ROOT, path.dirname(requiredFile(target))))
    return names
      .flatMap((name) => /^(\w+)\.js$/.exec(name)?.[1] ?? [])
      .map((stem) => JSON.parse(JSON.stringify([below, target]).replaceAll('*', stem)))
  })
}

/** The same conditions as `target`, so that a browser or `import` takes the same way through both packages. */
function sameConditions(target, stem) {
  if (typeof target === 'string') return `./${stem}${path.extname(target)}`
  return Object.fromEntries(
    Object.entries(target).map(([name, inner]) => [name, sameConditions(inner, stem)]),
  )
}

function forwarders(specifier, target, stem) {
  const declared = read(requiredFile(target).replace(/\.js$/, '.d.ts'))
  const reexport = (withDefault) =>
    `export * from '${specifier}'\n${withDefault ? `export { default } from '${specifier}'\n` : ''}`
  const files = {
    [`${stem}.js`]: `'use strict'\n\nmodule.exports = require('${specifier}')\n`,
    [`${stem}.d.ts`]: /^export = /m.test(declared)
      ? `import Class = require('${specifier}')\nexport = Class\n`
      : reexport(/^export default /m.test(declared)),
  }
  // An entry point has a file for `import` just where it has a default export.
  if (typeof target !== 'string') files[`${stem}.mjs`] = files[`${stem}.d.mts`] = reexport('import' in target)
  return files
}

function commandFile(name) {
  return `#!/usr/bin/env node
'use strict'

const manifest = require.resolve('${manifest.name}/package.json')
require(require('node:path').join(manifest, '..', require(manifest).bin.${name}))
`
}

/**
 * Until polycipher is on the registry, the name there could be anyone's. npm never fetches an optional peer,
 * so only the tarball that the user installs can fill it.
 */
function dependence(forRegistry) {
  const { name, version } = manifest
  if (forRegistry) return { dependencies: { [name]: `^${version}` } }
  return { peerDependencies: { [name]: `^${version}` }, peerDependenciesMeta: { [name]: { optional: true } } }
}

/** The text of each file, by its path. */
function aliasPackage(entry, { forRegistry }) {
  const files = {}
  const exports = {}
  for (const [below, target] of subpathsOf(entry)) {
    const stem = below.slice(1) || 'index'
    Object.assign(files, forwarders(`${manifest.name}/${entry}${below}`, target, stem))
    exports[`.${below}`] = sameConditions(target, stem)
  }
  const command = COMMANDS[entry]
  if (command) files[`bin/${command}.js`] = commandFile(command)
  const { version, license, repository, engines } = manifest
  const name = `${manifest.name}-${entry}`
  const description = `Stands in for ${LIBRARIES[entry]} when installed under that name, and forwards to ${manifest.name}/${entry}.`
  const alias = {
    name,
    version,
    description,
    license,
    repository,
    engines,
    type: 'commonjs',
    main: 'index.js',
    types: 'index.d.ts',
    exports: { ...exports, './package.json': './package.json' },
    bin: command && { [command]: `bin/${command}.js` },
    ...dependence(forRegistry),
  }
  return {
    ...files,
    'package.json': `${JSON.stringify(alias, null, 2)}\n`,
    'README.md': `# ${name}\n\n${description}\nIt needs the package ${manifest.name}, whose docs/install.md has the commands.\n`,
    LICENSE: read('LICENSE'),
  }
}

module.exports = { LIBRARIES, aliasPackage }
