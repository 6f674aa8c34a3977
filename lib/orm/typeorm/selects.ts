// Hooks the select builder: its joins, groups and orders, and the rows that entities are made from.

import type { EncryptedColumn } from '../column.js'
import { around } from '../hooks.js'
import { decryptSoon } from '../results.js'
import { type Builder, scopeOf } from './builder.js'
import { encryptedIn } from './columns.js'
import { type Scope, rewriteSql } from './conditions.js'

export const IN_A_CONDITION = 'this condition. Only =, <>, IN and IS NULL work, with parameters for values'

interface Output {
  /** Its key in a raw row. */
  name: string
  column: EncryptedColumn
  /** Whether its row's primary key is selected too. */
  hasKey: boolean
}

function outputsOf(builder: Builder, scope: Scope): Output[] {
  return scope.tables.flatMap(({ names: [alias], entity, qualifier }) => {
    if (encryptedIn(entity).length === 0) return []
    const selects = builder.buildEscapedEntityColumnSelects(alias, entity)
    const namesOf = ({ databaseName }: { databaseName: string }): string[] =>
      selects
        .filter(({ selection }) => selection === qualifier + builder.escape(databaseName))
        .map((s) => s.aliasName)
    const hasKey =
      entity.primaryColumns.length > 0 && entity.primaryColumns.every((key) => namesOf(key).length > 0)
    return encryptedIn(entity).flatMap(({ source, column }) =>
      namesOf(source).map((name) => ({ name, column, hasKey })),
    )
  })
}

function checkClauses(builder: Builder, scope: Scope): void {
  const { allOrderBys, groupBys, havings, selectDistinct, selectDistinctOn, subQuery } = builder.expressionMap
  const outputs = outputsOf(builder, scope)
  const refuseOutputs = (sql: string, use: string): void => {
    const words = sql.split(/[^\p{L}\p{N}_$.:]+/u)
    const output = outputs.find(({ name }) => words.includes(name))
    if (output !== undefined) throw output.column.cannot(use)
  }
  const clauses = { 'an order': Object.keys(allOrderBys), 'a group': groupBys, DISTINCT: selectDistinctOn }
  for (const [use, list] of Object.entries(clauses)) {
    for (const sql of list) refuseOutputs(rewriteSql(sql, scope, use, false), use)
  }
  for (const { condition } of havings) refuseOutputs(condition, 'HAVING under an alias')
  if (subQuery && outputs.length > 0) throw outputs[0].column.cannot("a subquery's result")
  const loose = selectDistinct && outputs.find(({ hasKey }) => !hasKey)
  if (loose) throw loose.column.cannot('DISTINCT without its primary key')
}

function rewriteSelection(sql: string, scope: Scope): string {
  const isEntityOrColumn = scope.tables.some(
    ({ names: [alias], entity }) =>
      sql === alias || entity.columns.some(({ propertyPath }) => sql === `${alias}.${propertyPath}`),
  )
  return isEntityOrColumn
    ? sql
    : rewriteSql(sql, scope, 'a function or other SQL. Select it as alias.property')
}

export function hookSelect(prototype: Builder): void {
  around(prototype, 'getQuery', function (proceed) {
    const scope = scopeOf(this)
    if (scope === undefined) return proceed()
    checkClauses(this, scope)
    const map = this.expressionMap
    const { selects } = map
    const conditions = map.joinAttributes.map(({ condition }) => condition)
    // For this call only, since the builder may be changed and run again.
    try {
      map.selects = selects.map((select) => ({
        ...select,
        selection: rewriteSelection(select.selection, scope),
      }))
      for (const join of map.joinAttributes)
        join.condition &&= rewriteSql(join.condition, scope, IN_A_CONDITION)
      return proceed()
    } finally {
      map.selects = selects
      map.joinAttributes.forEach((join, i) => (join.condition = conditions[i]))
    }
  })
  around(prototype, 'loadRawResults', async function (proceed, queryRunner) {
    const rows = await proceed(queryRunner)
    const scope = scopeOf(this)
    const outputs = new Map((scope ? outputsOf(this, scope) : []).map(({ name, column }) => [name, column]))
    await decryptSoon(Array.from(outputs, ([key, column]) => ({ column, rows, key })))
    return rows
  })
}
