#!/bin/sh
# The guest's first process. The kernel hands it SHARED, a folder of the host's, from its command line.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin TMPDIR=/run SHARED
mount -t proc proc /proc
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /etc/ppp
mount -t hostfs -o "$SHARED" hostfs "$SHARED"
mkdir -p /dev/pts /run/lock
mount -t devpts devpts /dev/pts
cd "$SHARED" || exit
exec >boot.log 2>&1

modules=/usr/lib/uml/modules/$(uname -r)/kernel
for module in lib/crc-ccitt lib/crypto/libarc4 net/ipv6/ipv6 drivers/net/slip/slhc drivers/net/slip/slip \
  drivers/net/ppp/ppp_generic drivers/net/ppp/ppp_async drivers/net/ppp/ppp_deflate drivers/net/ppp/ppp_mppe; do
  insmod "$modules/$module.ko"
done
ip link set lo up
socat -t 600 TCP6-LISTEN:80,fork,reuseaddr,ipv6only=0,backlog=128 "EXEC:sh $(dirname "$0")/http.sh" &

# Held open, so that the ports stay raw between their users.
exec 3<>/dev/ttyS0 4<>/dev/ttyS1 5<>/dev/ttyS2
for port in 0 1 2; do stty -F /dev/ttyS$port raw -echo clocal; done

# Each line names a script to run; the reply is its name and status.
echo 'boot 0' >&5
while read -r job <&5; do
  (
    sh "$job.sh" >"$job.out" 2>&1 3>&- 4>&- 5>&-
    echo "$job $?" >&5
  ) &
done
