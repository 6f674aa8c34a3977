// Rewrites a query's arguments on the way in, and finds the tokens in its result.

import { isObject } from '../../values/arguments.js'
import type { Row } from '../column.js'
import { checkConflicts } from '../constraints.js'
import { type Cells, rowsBelow } from '../results.js'
import { type Probe, uniqueWhere, where } from './filters.js'
import { each, entriesOf, isAbsent, mapEntries, refuseEncrypted, unknownKey } from './input.js'
import type { Model } from './models.js'
import { data } from './writes.js'

const BY_UNIQUE = ['findUnique', 'findUniqueOrThrow', 'update', 'upsert', 'delete']
const AGGREGATES = ['_min', '_max', '_sum', '_avg']
/** Objects that hold no value of a field. The last is Accelerate's. */
const HARMLESS = ['omit', '_count', 'cacheStrategy']

function chosenIn(given: unknown, model: Model): [string, unknown][] {
  return entriesOf(given, model).filter(([, value]) => value !== false && !isAbsent(value))
}

/** For `orderBy`, `having` and the aggregates. A count only tells NULL from the rest, which works. */
function refuseMentions(given: unknown, model: Model, use: string): void {
  for (const item of [given].flat().filter(isObject)) {
    for (const [key, value] of chosenIn(item, model)) {
      refuseEncrypted(key, model, use)
      if (key === '_relevance') refuseEncrypted((value as Row).fields, model, use)
      else if (model.relations.has(key)) refuseMentions(value, model.relations.get(key) as Model, use)
      else if (key !== '_count' && !model.fields.has(key)) refuseMentions(value, model, use)
    }
  }
}

function selection(given: unknown, model: Model, probes: Probe[]): Row {
  return mapEntries(given, model, (key, value) => {
    const target = key === '_count' ? model : model.relations.get(key)
    return target !== undefined && isObject(value) ? rewriteArgs(value, target, 'findMany', probes) : value
  })
}

export function rewriteArgs(args: unknown, model: Model, action: string, probes: Probe[]): Row {
  return mapEntries(args, model, (key, value) => {
    if (value === null) return value
    if (key === 'where')
      return BY_UNIQUE.includes(action) ? uniqueWhere(value, model, probes) : where(value, model)
    if (key === 'cursor') return uniqueWhere(value, model, probes, true)
    if (key === 'select' || key === 'include')
      return isObject(value) ? selection(value, model, probes) : value
    if (key === 'data' || key === 'create' || key === 'update')
      return each(value, (row) => data(row, model, probes))
    if (key === 'orderBy' || key === 'having' || AGGREGATES.includes(key)) refuseMentions(value, model, key)
    else if (key === 'distinct' || key === 'by') refuseEncrypted(value, model, key === 'by' ? 'groupBy' : key)
    else if (key === 'skipDuplicates' && value) checkConflicts(model.columns)
    else if (isObject(value) && !HARMLESS.includes(key)) throw unknownKey(key, model)
    return value
  })
}

export function cellsIn(rows: Row[], model: Model): Cells[] {
  const isSelected = ([key]: [string, unknown]): boolean => rows.length > 0 && key in rows[0]
  const own = [...model.columns].filter(isSelected).map(([key, column]) => ({ column, rows, key }))
  const related = [...model.relations]
    .filter(isSelected)
    .flatMap(([key, other]) => cellsIn(rowsBelow(rows, key), other))
  return [...own, ...related]
}
