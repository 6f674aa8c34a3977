'use strict'
// The names that a built checkout exports.

const fs = require('node:fs')
const { createRequire } = require('node:module')
const path = require('node:path')
const { pathToFileURL } = require('node:url')

/** What every object or function has, and what Node adds to the namespace of a CommonJS module. */
const IMPLIED = [
  'length',
  'name',
  'prototype',
  'constructor',
  'arguments',
  'caller',
  '__esModule',
  'module.exports',
]

/** Each entry point's name, with the file that `require` and `import` load for it. */
function entryPoints(checkout) {
  const { exports } = JSON.parse(fs.readFileSync(path.join(checkout, 'package.json'), 'utf8'))
  return Object.entries(exports).flatMap(([subpath, target]) => {
    if (subpath.endsWith('.json')) return []
    const files = [target.default ?? target, target.import ?? target.default ?? target].map((file) =>
      path.join(checkout, file),
    )
    const stems = subpath.includes('*')
      ? fs.readdirSync(path.dirname(files[0])).flatMap((name) => /^(\w+)\.js$/.exec(name)?.[1] ?? [])
      : ['']
    return stems.map((stem) =>
      [path.posix.join('polycipher', subpath), ...files].map((text) => text.replace('*', stem)),
    )
  })
}

/** Inherited ones too, so that a member may move to a base class. */
function memberNames(object) {
  const builtIn = [null, Object.prototype, Function.prototype, Error, Error.prototype]
  if (builtIn.includes(object)) return []
  const names = [...Object.getOwnPropertyNames(object), ...memberNames(Object.getPrototypeOf(object))]
  return [...new Set(names)].filter((name) => !IMPLIED.includes(name))
}

/** As `Encryptor`, `Encryptor.fromEnv` and `Encryptor#decrypt`. */
function namesIn(value, prefix = '', depth = 3) {
  if (depth === 0 || Object(value) !== value) return []
  const methods = typeof value === 'function' && value.prototype ? memberNames(value.prototype) : []
  const members = memberNames(value).flatMap((member) => {
    const name = prefix ? `${prefix}.${member}` : member
    return [name, ...namesIn(value[member], name, depth - 1)]
  })
  return [...members, ...methods.map((method) => `${prefix}#${method}`)].toSorted()
}

/** What a declaration file exports. A type in the namespace of an `export =` starts with `default.` */
function declaredNames(script) {
  const text = fs.readFileSync(script.replace(/\.(m?)js$/, '.d.$1ts'), 'utf8').replace(/\/\*[^]*?\*\//g, '')
  const all = (pattern, source = text) => Array.from(source.matchAll(pattern), ([, found]) => found)
  const namespace = /^declare namespace (\w+) \{[^]*^export = \1/m.exec(text)?.[0] ?? ''
  const names = [
    ...all(/^export (?:declare |abstract )*(?:class|const|function|interface|type) (\w+)/gm),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => all(/(\w+)\s*(?:,|$)/g, list)),
    ...all(/^export \* as (\w+)/gm),
    ...all(/^export \* from '(.+)'/gm).flatMap((from) =>
      declaredNames(path.join(path.dirname(script), from)),
    ),
    ...all(/^ {4}(?:interface|type) (\w+)/gm, namespace).map((name) => `default.${name}`),
  ]
  return [...new Set(names)].toSorted()
}

async function exportedNames(checkout) {
  const names = {}
  for (const [specifier, required, imported] of entryPoints(checkout)) {
    names[specifier] = {
      require: namesIn(createRequire(required)(specifier)),
      import: namesIn(await import(pathToFileURL(imported))),
      types: declaredNames(required),
    }
  }
  return names
}

module.exports = { entryPoints, exportedNames }
