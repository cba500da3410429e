export const hex = (digits: string) => Buffer.from(digits.replaceAll(/\s/g, ''), 'hex');
