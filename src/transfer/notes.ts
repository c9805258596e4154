// A dump starts with the store's notes of protected properties, in a form that adds no triple.
// Without them, a restored backup would publish the values of a field that has since been renamed.

import { isNote } from '../access/protection-notes.js'
import { streamText } from '../rdf/parse/file-stream.js'

const MARK = 'boxturtle:protected '

export const asComments = (notes: readonly string[]): string =>
  notes.map((note) => `# ${MARK}${note}\n`).join('')

/** Returns the notes as JSON-LD nodes that yield no triple. */
export const asJsonLdNodes = (notes: readonly string[]): string[] =>
  notes.map((note) => JSON.stringify({ '@index': MARK + note }))

/** Reads the notes at the start of a dump. */
export async function readNotes(file: string): Promise<string[]> {
  const notes: string[] = []
  let rest = ''
  for await (const piece of streamText(file)) {
    const lines = (rest + piece).split('\n')
    rest = lines.pop() ?? ''
    for (const line of lines.map((one) => one.trim()).filter((one) => one !== '[')) {
      const [, comment, node] = /^# (.*)$|^\{"@index":(".*")\},?$/.exec(line) ?? []
      const text = node ? (JSON.parse(node) as string) : comment
      if (!text?.startsWith(MARK)) return notes
      if (isNote(text.slice(MARK.length))) notes.push(text.slice(MARK.length))
    }
    if (rest.length > 100_000) break
  }
  return notes
}
