// The slower way through a document, for a `LaCrypta` whose methods were overridden.

import type { Edit } from '../../addon/in-place.js'
import { inField } from '../../errors.js'
import type { Holder } from '../../values/walk.js'

export interface Methods {
  value(text: string): unknown
  array(texts: string[]): unknown
}

/** An array changes in place, unless the override gave it another shape. */
function inPlace(edit: Edit): Edit[] {
  const { before, after, path } = edit
  if (!Array.isArray(before) || !Array.isArray(after) || before.length !== after.length) return [edit]
  const holder = before as unknown as Holder
  return before.flatMap((text, key) => ({ holder, key, before: text, after: after[key], path }))
}

/** Takes each round through `methods`, and returns the edits to make. Overrides see a copy of an array. */
export function throughMethods(methods: Methods, rounds: Edit[][]): Edit[] {
  for (const edit of rounds.flat()) {
    const { after } = edit
    try {
      edit.after = Array.isArray(after) ? methods.array(after.slice()) : methods.value(after as string)
    } catch (error) {
      throw inField(error, edit.path)
    }
  }
  return rounds[0].flatMap(inPlace)
}
