# Serves one HTTP request. GET gives a file of www/; PUT and POST answer with the SHA-256 of their body.
read -r method target _
length=0
while IFS=$(printf ': \r') read -r name value && [ -n "$name" ]; do
  case $name in
    [Cc]ontent-[Ll]ength) length=${value%[!0-9]} ;;
    [Ee]xpect) printf 'HTTP/1.1 100 Continue\r\n\r\n' ;;
  esac
done

reply() { printf 'HTTP/1.1 %s\r\nContent-Length: %s\r\nConnection: close\r\n\r\n' "$1" "$2"; }
file=www/${target##*/}
if [ "$method" != GET ]; then
  sum=$(head -c "$length" | sha256sum)
  reply '200 OK' 64
  printf %.64s "$sum"
elif [ -f "$file" ]; then
  reply '200 OK' "$(stat -c %s "$file")"
  cat "$file"
else
  reply '404 Not Found' 0
fi
