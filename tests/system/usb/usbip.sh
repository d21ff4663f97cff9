# The guest's half of usbip.test.ts. Each part leaves its output in NAME.log, and NAME.ok if it passed.

serve() {
  solderless run "$1.image" --attach "usbip:$2" > "$1.device" 2>&1 &
  wait_for grep -q "to plug it in" "$1.device"
}

attach() { usbip --tcp-port "$1" attach --remote 127.0.0.1 --busid 1-1; }

detach() {
  usbip detach --port 0
  wait_for test ! -e /sys/bus/usb/devices/1-1
}

sdc() {
  usbip --tcp-port 3241 list --remote 127.0.0.1
  attach 3241
  wait_for test -e /dev/ttyACM0
  if attach 3241; then return 1; fi
  detach
  test ! -e /dev/ttyACM0
  attach 3241
  wait_for test -e /dev/ttyACM0
  python3 "$ROOT/tests/system/sdc/pyserial_till.py" /dev/ttyACM0 reopening "$INTKEY" "$SHAKEY"
}

piv() {
  attach 3242
  wait_for test -e /sys/bus/usb/devices/1-1:1.0
  mkdir /run/pcscd /run/no-readers
  pcscd --foreground --config /run/no-readers &
  wait_for opensc-tool --atr
  opensc-tool --list-readers
  pkcs15-tool --read-certificate 01 --output certificate.pem
  openssl x509 -in certificate.pem -noout -pubkey -out key.pem
  echo "Signed over USB." > message
  openssl dgst -sha256 -binary -out digest message
  pkcs15-crypt --sign --key 01 --pin 123456 --sha-256 --pkcs1 --signature-format openssl \
    --input digest --output signature
  openssl dgst -sha256 -verify key.pem -signature signature message
  kill $!
}

quantum() {
  usbip --tcp-port 3243 list --remote 127.0.0.1
  for back_end in hidraw libusb; do
    attach 3243
    wait_for test -e /dev/hidraw0
    python3 "$ROOT/tests/system/usb/quantum_hid.py" $back_end
    detach
  done
}

set +e
port=3241
for part in sdc piv quantum; do
  echo "starting $part"
  serve $part $((port++))
  (set -e; $part; touch $part.ok) > $part.log 2>&1
  cat $part.log
  kill $!
  wait $!
  wait_for test ! -e /sys/bus/usb/devices/1-1
done
