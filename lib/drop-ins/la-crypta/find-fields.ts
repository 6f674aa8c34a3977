// Finds the strings that la-crypta's paths lead to.

import { type Edit, type TextEdit, textEdit } from '../../addon/in-place.js'
import { badArgument, inField } from '../../errors.js'
import { describe, isObject, isPlainObject, toList, toText } from '../../values/arguments.js'
import { MAX_DEPTH, MAX_PLAINTEXT, tooDeep, tooLarge } from '../../values/limits.js'
import type { Holder, Key } from '../../values/walk.js'

const NEVER_INHERITED = new Set(['__proto__', 'constructor', 'prototype'])

/** Other inherited names are followed, because ORMs keep their fields behind accessors. */
function read(holder: object, key: string): unknown {
  return NEVER_INHERITED.has(key) && !Object.hasOwn(holder, key) ? undefined : (holder as Holder)[key]
}

/** Calls `visit` with each element, skipping holes. */
function eachElement(list: unknown[], visit: (element: unknown, index: number) => void): void {
  if (list.length > MAX_PLAINTEXT / 2) throw tooLarge()
  list.forEach(visit)
}

/** Calls `visit` with each string. `null` and `undefined` stay, and anything else would be left readable. */
export function eachString(
  list: unknown[],
  path: string,
  visit: (text: string, index: number) => void,
): void {
  eachElement(list, (element, index) => {
    if (typeof element === 'string') return visit(element, index)
    if (element === null || element === undefined) return
    throw inField(badArgument(`Expected a string, not ${describe(element)}`), `${path}[${index}]`)
  })
}

interface Hit {
  edit: TextEdit
  /** The path without array positions. */
  route: string
  lastPath: number
  times: number
}

/**
 * Finds the strings that paths lead to.
 *
 * A string is transformed once for each listed path that reaches it by the same route, as in the
 * original. An object that is merely reachable twice is transformed once: stored, it becomes two
 * copies, and each of those is decrypted once.
 */
class Finder {
  /** The strings to transform once, those of them to transform again, and so on. */
  readonly rounds: TextEdit[][] = [[]]
  readonly #hits = new Map<object, Map<Key, Hit>>()
  /** Arrays that the current path has gone through, by how far along it they were. */
  #passed: Set<object>[] = []
  #keys: string[] = []
  #path = ''
  #pathNumber = 0

  constructor(private readonly wholeLists: boolean) {}

  search(document: object, path: string): void {
    this.#keys = path.split('.')
    if (this.#keys.length > MAX_DEPTH) throw tooDeep()
    this.#path = path
    this.#pathNumber++
    this.#passed = []
    this.#follow(document, 0, '')
  }

  #follow(holder: object, position: number, parentRoute: string): void {
    const key = this.#keys[position]
    const value = read(holder, key)
    const inList = Array.isArray(holder)
    const route = inList ? parentRoute : `${parentRoute}.${key}`
    if (position === this.#keys.length - 1) {
      if (typeof value === 'string') this.#hit(holder, inList ? Number(key) : key, value, route)
      else if (Array.isArray(value) && typeof value[0] === 'string') {
        if (this.wholeLists) this.#hit(holder, key, toList(value, 'The values') as never, route)
        else eachString(value, this.#path, (text, index) => this.#hit(value, index, text, route))
      }
    } else if (Array.isArray(value) && holdsPlainObjects(value)) {
      const passed = (this.#passed[position] ??= new Set())
      if (passed.has(value)) return
      passed.add(value)
      eachElement(value, (element) => isObject(element) && this.#follow(element, position + 1, route))
    } else if (isObject(value)) {
      this.#follow(value, position + 1, route)
    }
  }

  #hit(holder: object, key: Key, text: string, route: string): void {
    let hits = this.#hits.get(holder)
    if (!hits) this.#hits.set(holder, (hits = new Map()))
    let hit = hits.get(key)
    if (!hit)
      hits.set(key, (hit = { edit: textEdit(holder, key, text, this.#path), route, lastPath: 0, times: 0 }))
    if (hit.lastPath === this.#pathNumber || hit.route !== route) return
    hit.lastPath = this.#pathNumber
    ;(this.rounds[hit.times++] ??= []).push(hit.edit)
  }
}

function holdsPlainObjects(list: unknown[]): boolean {
  if (list.length > MAX_PLAINTEXT / 2) throw tooLarge()
  const first = list.find((element) => element !== null && element !== undefined)
  // The original goes by the name, which an object made from a template has too.
  return isPlainObject(first) || (isObject(first) && first.constructor?.name === 'Object')
}

/**
 * The strings that `paths` lead to, in rounds. The first round has them all.
 * With `wholeLists`, an array of strings is one edit.
 */
export function findFields(paths: unknown, document: unknown): TextEdit[][]
export function findFields(paths: unknown, document: unknown, wholeLists: boolean): Edit[][]
export function findFields(paths: unknown, document: unknown, wholeLists = false): Edit[][] {
  const list = toList(paths, 'The paths')
  if (!isObject(document)) throw badArgument(`The document must be an object, not ${describe(document)}`)
  const finder = new Finder(wholeLists)
  for (const path of list) finder.search(document, toText(path, 'A path'))
  return finder.rounds
}
