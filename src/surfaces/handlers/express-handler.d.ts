// Types for the part of @rdfjs/express-handler that we use.

declare module '@rdfjs/express-handler' {
  export default function rdfHandler(options: {
    formats: { parsers: Map<string, unknown>; serializers: Map<string, unknown> }
  }): (req: unknown, res: unknown, next: () => void) => void
}
