/** A named doubt about a result. `code` is stable and in kebab case; `message` is for people. */
export interface Warning {
  code: string;
  message: string;
}
