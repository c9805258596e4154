import type { Model } from '../../model/model.js'
import type { Languages } from '../../rdf/languages.js'

/** What every part of a page needs to know of the API and of its reader. */
export interface Viewer {
  readonly model: Model
  readonly languages: Languages
  /** The linked resources that have a page, with their names. */
  readonly names: ReadonlyMap<string, string | undefined>
}
