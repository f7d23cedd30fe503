#!/usr/bin/env bash
# A server and two workers in network namespaces of their own, over TLS with a token: first a job through a 20 s
# cut, then one with 50 ms of delay each way on the workers' links. Needs root, CoRC on the PATH, and Debian's
# iproute2, nftables, vde-switch and vde-wirefilter.
set -euo pipefail
instance=$(realpath "${1:?usage: network_run.sh INSTANCE}")
folder=$(mktemp -d)
net=corc$$
cd "$folder"

clean_up() {
  for host in hub server w1 w2; do
    ip netns pids "$net-$host" | xargs -r kill -9
    ip netns delete "$net-$host"
  done 2>/dev/null
  rm -rf "$folder"
}
trap clean_up EXIT
on() { ip netns exec "$net-$1" "${@:2}"; }

ip netns add "$net-hub"
on hub ip link add bridge0 up type bridge
number=1
for host in server w1 w2; do
  ip netns add "$net-$host"
  on hub ip link add "$host" up master bridge0 type veth peer name eth0 netns "$net-$host"
  on "$host" ip address add "10.77.0.$((number++))/24" dev eth0
  on "$host" ip link set eth0 up
  on "$host" ip link set lo up
done

openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=corc \
  -addext subjectAltName=IP:10.77.0.1 2>/dev/null
CORC_TOKEN=$(openssl rand -hex 16)
export CORC_TOKEN CORC_SERVER=10.77.0.1:7441 CORC_TLS_CA=$folder/cert.pem no_proxy=10.77.0.1
on server corc-server --listen "$CORC_SERVER" --state-dir state --tls-cert cert.pem --tls-key key.pem &
for host in w1 w2; do on "$host" corc-worker --processes 1 --name "$host" --log-level warning & done
disown -a
wait_for_workers() { until [ "$(on server corc workers 2>/dev/null | grep -c '^w[12]')" = 2 ]; do sleep 1; done; }
wait_for_workers

echo "A 20 s cut:"
job=$(on server corc submit "$instance" --time-limit 30)
sleep 8
on server nft 'add table ip cut; add chain ip cut in { type filter hook input priority 0; }; add rule ip cut in iif eth0 drop'
on server nft 'add chain ip cut out { type filter hook output priority 0; }; add rule ip cut out oif eth0 drop'
sleep 20
on server nft delete table ip cut
on server corc result "$job" --wait --json --quiet

echo "50 ms each way:"
for host in w1 w2; do
  on hub ip link add "near-$host" up type bridge
  for tap in a b; do on hub ip tuntap add "$tap-$host" mode tap && on hub ip link set "$tap-$host" up; done
  on hub ip link set "$host" master "near-$host"
  on hub ip link set "a-$host" master "near-$host"
  on hub ip link set "b-$host" master bridge0
  on hub vde_switch --daemon --hub --tap "a-$host" --sock "$folder/$host" </dev/null >/dev/null 2>&1
  on hub setsid -f sh -c "sleep infinity | wirefilter -v $folder/$host:tap://b-$host -d 50" </dev/null >/dev/null 2>&1
done
sleep 7
wait_for_workers
on w1 python3 -c 'import socket, time; t = time.time(); socket.create_connection(("10.77.0.1", 7441)); print(f"round trip {time.time() - t:.3f} s")'
on server corc solve "$instance" --time-limit 40 --json --quiet
