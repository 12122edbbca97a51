import { z } from 'zod';

const withPassword = z.strictObject({
  mechanism: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']),
  username: z.string(),
});

const withToken = z
  .strictObject({
    mechanism: z.literal('oauthbearer'),
    tokenFile: z.string().min(1).optional(),
    tokenUrl: z
      .url({ protocol: /^https?$/, error: 'write it as https://host/path' })
      .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), 'give the secret in TAILCAST_KAFKA_PASSWORD, not in the URL')
      .optional(),
    clientId: z.string().min(1).optional(),
    scope: z.string().optional(),
    extensions: z.record(z.string().regex(/^[A-Za-z]+$/), z.string().regex(/^[ -~]*$/)).default({}),
  })
  .refine(
    ({ tokenFile, tokenUrl, clientId }) => (tokenFile ? !tokenUrl : Boolean(tokenUrl && clientId)),
    'give either tokenFile, or tokenUrl and clientId',
  );

export const saslSchema = z.discriminatedUnion('mechanism', [withPassword, withToken]);
