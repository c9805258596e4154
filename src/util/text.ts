export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** `name`, or `name2`, `name3`… It is added to `taken`. */
export function unusedName(stem: string, taken: Set<string>): string {
  let name = stem
  for (let suffix = 2; taken.has(name); suffix++) name = stem + suffix
  taken.add(name)
  return name
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0
}
