import { distance } from 'fastest-levenshtein'

const MAX_QUOTE_LENGTH = 80

/** Someone else's text, short and unambiguous enough to stand in a message. */
export function quote(text: string): string {
  return JSON.stringify(
    text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text,
  )
}

/** The candidate closest to `word`, unless it takes more than `tolerance` edits to get there. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  tolerance: number = Math.max(2, word.length / 3),
): string | undefined {
  const wanted = word.slice(0, MAX_QUOTE_LENGTH).toLowerCase()
  let best: { candidate: string; edits: number } | undefined
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase())
    if (edits <= tolerance && (!best || edits < best.edits)) best = { candidate, edits }
  }
  return best?.candidate
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(word, candidates)
  return match && `Did you mean ${quote(match)}?`
}

/** "a, b or c" */
export function listWithOr(choices: Iterable<string>): string {
  const all = [...choices]
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} or ${all.at(-1)}` : all.join('')
}
