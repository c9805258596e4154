// The interface behind which each surface stands. `server/surfaces.ts` lists them in the order they
// are asked.

import type { Request } from 'express'
import type { HttpContext } from '../http/http-context.js'
import type { HttpFormat } from '../http/negotiation.js'
import type { Settings } from '../http/settings.js'
import type { ApiInstance } from '../stores/resources.js'

/** One way to reach the API over HTTP, such as REST or GraphQL. */
export interface Surface {
  /** Formats that it adds to content negotiation. */
  readonly formats?: readonly HttpFormat[]
  /** Finds a bearer token in a request that has none in its Authorization header. */
  readonly readToken?: (req: Request) => string | undefined
  /**
   * The links that every response carries, also before the description is compiled. They are URLs
   * by relation.
   */
  readonly linksAt?: (base: string) => Readonly<Record<string, string>>
  /** Sets the surface up for one base. Returns undefined if it has nothing to serve there. */
  mount(api: ApiInstance, settings: Settings): MountedSurface | undefined
}

/** Answers a request. It returns false, or resolves to false, to leave it to the later surfaces. */
export type Answer = () => unknown

/** A surface at one base. */
export interface MountedSurface {
  /**
   * Returns how to answer a request, or false if it is not for this surface. The guards run only
   * after a claim, so it must not touch the response.
   */
  claim(http: HttpContext): Answer | false | Promise<Answer | false>
  /** More links that every response of ours carries. */
  readonly links?: Readonly<Record<string, string>>
  /**
   * Whether an IRI's answer is the same for everyone, so that even a bad token must not refuse it.
   */
  isAnonymous?(iri: string): boolean
  /** Ends the responses that would otherwise stay open, so that a server can close. */
  endStreams?(): void
  /** Releases what the surface holds. */
  close?(): void
}
