// Helpers for the text of messages.

import { distance } from 'fastest-levenshtein'

const MAX_QUOTE_LENGTH = 80

/** Quotes user input for a message, and cuts it if it is long. */
export function quote(text: string): string {
  return JSON.stringify(
    text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text,
  )
}

/** Returns the candidate closest to `word`, if it is within `tolerance` edits. */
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

/** Joins choices as "a, b or c". */
export function listWithOr(choices: Iterable<string>): string {
  const all = [...choices]
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} or ${all.at(-1)}` : all.join('')
}
