/** The end of the name of any maker's AT command that carries a PIN or a password, up to its `=`. */
export const SECRET_COMMAND =
  /(CPIN\d?|CLCK|CPWD|AUTH\w*|PDPP|PASSW\w*|\$PASS|ICSGP|CIPCSGP|CSTT|CNCFG|CGPCO|SAPBR|UPSD|WPPP|EIAAW|NDISDUP)\s*=/i;

const WITH_ARGUMENTS = new RegExp(`${SECRET_COMMAND.source}.*`, 'i');

/** Such a command, or its echo, without its arguments. */
export function withoutSecrets(text: string): string {
  return text.replace(WITH_ARGUMENTS, '$1=(hidden)');
}
