/** Every server is asked with this Host, whatever its port. */
export const BASE = 'http://bench.example/'

const WORDS = 'amber birch cedar delta ember fjord grove heron inlet jasper kestrel linden'.split(
  ' ',
)
const scramble = (n, salt) => Math.imul(n + 1, 2_654_435_761 + 2 * salt) >>> 8

export const idOf = (n) => String(n).padStart(7, '0')
export const isbnOf = (n) => `978${String(n).padStart(10, '0')}`

/** A book of 12 triples. */
export function bookJson(n) {
  return {
    name: `The ${WORDS[scramble(n, 1) % 12]} of ${WORDS[scramble(n, 2) % 12]} ${scramble(n, 3) % 10_000}`,
    isbn: isbnOf(n),
    description: `A book about ${WORDS[scramble(n, 4) % 12]}, in which a great many things happen.`,
    datePublished: `${1900 + (scramble(n, 5) % 120)}-0${1 + (n % 9)}-1${n % 10}`,
    price: (scramble(n, 6) % 100) + 0.25,
    numberOfPages: 50 + (scramble(n, 7) % 900),
    genre: `genre${scramble(n, 8) % 20}`,
    inLanguage: ['en', 'de', 'fr'][n % 3],
    keywords: [WORDS[n % 12], WORDS[(n + 5) % 12]],
    sameAs: `http://library.example/${n}`,
  }
}

export const PREFIXES =
  '@prefix s: <http://schema.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n'

export function bookTurtle(n, subject = `<${BASE}books/${idOf(n)}>`) {
  const { datePublished, sameAs, keywords, ...plain } = bookJson(n)
  const values = Object.entries(plain).map(([key, value]) => `s:${key} ${JSON.stringify(value)}`)
  return `${subject} a s:Book ; ${values.join(' ; ')} ; s:datePublished "${datePublished}"^^xsd:date ; s:sameAs <${sameAs}> ; s:keywords "${keywords.join('", "')}" .\n`
}
