// Encrypts the `data` of a write and fills its indexes, through every nested write.

import { isRecord } from '../../values/arguments.js'
import type { EncryptedColumn, Row } from '../column.js'
import { checkConflicts } from '../constraints.js'
import { type Probe, uniqueWhere, where } from './filters.js'
import { each, entriesOf, hasOperators, isAbsent, mapEntries, unknownKey, unwrapped } from './input.js'
import type { Model } from './models.js'

const OPERATIONS = ['set', 'increment', 'decrement', 'multiply', 'divide', 'push', 'unset']

/** `undefined` if nothing is written. */
function valueOf(given: unknown, column: EncryptedColumn): unknown {
  if (isAbsent(given)) return undefined
  if (!hasOperators(given)) return unwrapped(given)
  const [operation, ...others] = Object.keys(given)
  if (others.length > 0 || !OPERATIONS.includes(operation)) return given
  if (operation !== 'set') throw column.cannot(operation)
  return isAbsent(given.set) ? undefined : unwrapped(given.set)
}

export function data(given: unknown, model: Model, probes: Probe[]): Row {
  const result = mapEntries(given, model, (key, value) => {
    const field = model.fields.get(key)
    if (field === undefined) throw unknownKey(key, model)
    const related = model.relations.get(key)
    return related === undefined ? value : nestedWrites(value, related, field.isList, probes)
  })
  for (const [field, column] of model.columns) {
    const value = valueOf(result[field], column)
    if (value === undefined) {
      if (column.index !== undefined && !isAbsent(result[column.index])) throw column.lonelyIndex()
    } else {
      result[field] = column.encrypt(value)
      if (column.index !== undefined) result[column.index] = column.indexOf(value)
    }
  }
  return result
}

/** A to-one `update` is `{ where, data }` or the data itself. Prisma tries the first form first. */
function isEnvelope(given: unknown, model: Model): boolean {
  const entries = entriesOf(given, model).filter(([, value]) => !isAbsent(value))
  const inner = entries.find(([key]) => key === 'data')?.[1]
  if (!isRecord(inner) || entries.some(([key]) => key !== 'where' && key !== 'data')) return false
  return !model.fields.has('data') || entriesOf(inner, model).every(([key]) => model.fields.has(key))
}

function nestedWrites(given: unknown, model: Model, isList: boolean, probes: Probe[]): Row {
  const write = (item: unknown): Row => data(item, model, probes)
  const filter = (item: unknown): Row => where(item, model)
  const unique = (item: unknown): Row => uniqueWhere(item, model, probes)
  const target = isList ? unique : filter
  const envelope = (item: unknown, find: (item: unknown) => Row): Row =>
    mapEntries(item, model, (key, value) => {
      if (key === 'where') return find(value)
      if (key === 'data' || key === 'create' || key === 'update') return each(value, write)
      if (key !== 'skipDuplicates') throw unknownKey(key, model)
      if (value) checkConflicts(model.columns)
      return value
    })

  function rewrite(operation: string, item: unknown): unknown {
    switch (operation) {
      case 'create':
        return write(item)
      case 'connect':
      case 'set':
        return unique(item)
      case 'disconnect':
      case 'delete':
        return typeof item === 'boolean' ? item : target(item)
      case 'deleteMany':
        return filter(item)
      case 'createMany':
      case 'updateMany':
        return envelope(item, filter)
      case 'connectOrCreate':
        return envelope(item, unique)
      case 'upsert':
        return envelope(item, target)
      case 'update':
        return isList || isEnvelope(item, model) ? envelope(item, target) : write(item)
      default:
        throw unknownKey(operation, model)
    }
  }
  return mapEntries(given, model, (operation, value) => each(value, (item) => rewrite(operation, item)))
}
