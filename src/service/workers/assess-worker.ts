import { assess, type AssessJob } from '../../forecast/assess.js';

/** Only a boundary changes the record, so only then is it worth copying back. */
export default function run(job: AssessJob): ReturnType<typeof assess> {
  const { assessment, record } = assess(job);
  return { assessment, record: job.boundary ? record : null };
}
