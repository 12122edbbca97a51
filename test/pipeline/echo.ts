/** Stands in for a report where a test is about what the pipeline asks, and when. */
export function echo(job) {
  const { link, unit, slots, notices } = job.facts;
  return { link, unit, slots, slotSeconds: job.forecastSettings.slotSeconds, warnings: notices, job };
}
