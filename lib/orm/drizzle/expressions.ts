// Walks a query's SQL: equality on an encrypted column goes to its index, and any other use is refused.

import {
  Column,
  Name,
  Param,
  Placeholder,
  SQL,
  StringChunk,
  Subquery,
  Table,
  View,
  is,
  isSQLWrapper,
  sql,
} from 'drizzle-orm'
import { isPlainObject } from '../../values/arguments.js'
import type { EncryptedColumn } from '../column.js'
import type { Binding } from './columns.js'

const LEAVES = [StringChunk, Name, Param, Placeholder, Table, View, SQL.Aliased]
const OPERATORS: Record<string, string | undefined> = {
  '=': '=',
  '<>': '<>',
  '!=': '<>',
  in: 'in',
  'not in': 'not in',
}
/** These only tell NULL from the rest. */
const NULL_TESTS = ['? is null', '? is not null', 'count(?)']
/** How a relational query packs a row, which Drizzle unpacks through the columns. */
const ROW_PACKERS = ['json_build_array(?)', 'json_array(?)']

/** SQL in which an encrypted column may stand bare, as it does in a list of selected columns. */
const lists = new WeakSet<SQL>()

export function asList(list: SQL): SQL {
  lists.add(list)
  return list
}

/** A parameter that is converted when its value is known, which for a placeholder is at each execution. */
export function converted(value: unknown, convert: (value: unknown) => unknown): Param {
  return new Param(is(value, Param) ? value.value : value, { mapToDriverValue: convert })
}

/** The selected fields of a query, with nested objects and whole tables taken apart. */
export function fieldsIn(selected: unknown): unknown[] {
  if (is(selected, Table)) return Object.values(selected).filter((value) => is(value, Column))
  return isPlainObject(selected) ? Object.values(selected).flatMap(fieldsIn) : [selected]
}

export function selectedBy(query: unknown): unknown[] {
  return fieldsIn((query as { _?: { selectedFields?: unknown } })._?.selectedFields ?? {})
}

/** The text of one level of SQL with `?` for each operand, and the operands. */
function shapeOf({ queryChunks }: SQL): [string, unknown[]] {
  const text = queryChunks.map((chunk) => (is(chunk, StringChunk) ? chunk.value.join('') : '?')).join('')
  return [text.trim().toLowerCase(), queryChunks.filter((chunk) => !is(chunk, StringChunk))]
}

function isValue(operand: unknown): boolean {
  const value = is(operand, Param) ? operand.value : operand
  return is(value, Placeholder) || !isSQLWrapper(value)
}

function comparison(left: Column, operator: string, right: unknown, binding: Binding): SQL {
  const column = binding.of(left) as EncryptedColumn
  const searchesPrevious = column.startLookup()
  const index = binding.indexBeside(left)
  const sign = sql.raw(operator)
  if (binding.of(right)?.label === column.label) {
    for (const side of [left, right]) binding.of(side)?.requireWholeIndex('a comparison of two columns')
    return sql`(${index} ${sign} ${binding.indexBeside(right as Column)})`
  }
  const isList = operator.endsWith('in')
  if (isList !== Array.isArray(right) || ![right].flat().every(isValue)) {
    throw column.cannot('a comparison with SQL or another column')
  }
  const operand = (convert: (value: unknown) => unknown): unknown =>
    isList ? (right as unknown[]).map((value) => converted(value, convert)) : converted(right, convert)
  const indexed = sql`${index} ${sign} ${operand((value) => column.indexOf(value))}`
  if (!searchesPrevious) return sql`(${indexed})`
  const previous = sql`${asList(sql`${left}`)} ${sign} ${operand((value) => column.previousOf(value))}`
  // Each side is false for the other's rows, and not NULL, so that NOT works.
  return sql`((${index} is not null and ${indexed}) or (${index} is null and ${previous}))`
}

function rewriteChunk(chunk: unknown, binding: Binding, takesRows: boolean): unknown {
  if (Array.isArray(chunk)) return chunk.map((item) => rewriteChunk(item, binding, false))
  if (is(chunk, SQL)) return rewrite(chunk, binding)
  if (is(chunk, Column)) {
    const column = binding.of(chunk)
    if (column === undefined) return chunk
    throw column.cannot(
      'a pattern, a range, an order, a group, a function or other SQL. Only equality, inArray and isNull work',
    )
  }
  if (is(chunk, Subquery)) {
    const { sql: inner, selectedFields, alias, isWith, usedTables } = chunk._
    return isWith ? chunk : new Subquery(rewrite(inner, binding), selectedFields, alias, false, usedTables)
  }
  if (typeof chunk !== 'object' || !isSQLWrapper(chunk) || LEAVES.some((kind) => is(chunk, kind)))
    return chunk
  const compared = takesRows
    ? undefined
    : selectedBy(chunk)
        .map((field) => binding.of(field))
        .find(Boolean)
  if (compared !== undefined) throw compared.cannot('the result of a subquery that is compared or stored')
  const inner = rewrite(chunk.getSQL(), binding)
  return chunk.shouldOmitSQLParens?.() ? inner : sql`(${inner})`
}

/** A copy: the user's SQL may be used again, and with other keys. */
export function rewrite(query: SQL, binding: Binding): SQL {
  const [text, operands] = shapeOf(query)
  const [first, second] = operands
  if (binding.of(first) !== undefined && !lists.has(query)) {
    if (NULL_TESTS.includes(text)) return query
    const operator = OPERATORS[/^\?\s*(.+?)\s*\?$/.exec(text)?.[1] ?? '']
    if (typeof operator === 'string') return comparison(first as Column, operator, second, binding)
  }
  if (ROW_PACKERS.includes(text) && is(first, SQL)) asList(first)
  const isList = lists.has(query)
  const takesRows = /^(not )?exists\s*\?$/.test(text)
  const chunks = query.queryChunks.map((chunk) =>
    isList && is(chunk, Column) ? chunk : rewriteChunk(chunk, binding, takesRows),
  )
  const copy = new SQL(chunks as SQL['queryChunks'])
  if (query['shouldInlineParams']) copy.inlineParams()
  return isList ? asList(copy) : copy
}
