import assert from 'node:assert/strict'
import { literal } from '../../src/rdf/terms.js'
import { readCell } from '../../src/transfer/csv/cells.js'

describe('a cell with a value of several lines', () => {
  const stored = [literal('Chop.\nFry.'), literal('Serve.')]

  it('keeps that value when another is edited', () => {
    assert.deepEqual(readCell('Chop.\nFry.\nEat.', undefined, stored, ','), ['Chop.\nFry.', 'Eat.'])
  })

  it('is refused when an edit would split that value', () => {
    assert.throws(() => readCell('Chop.\nRoast.\nServe.', undefined, stored, ','), /several lines/)
  })
})
