#!/bin/sh
# solderless run piv --quiet -- sh sign.sh FILE
#
# Signs FILE with the card's signature key, into FILE.sig, and has OpenSSL check the result.
set -eu
file=$1
key=02 # OpenSC's name for slot 9C

# pcscd takes a moment to notice a new card, and `opensc-tool --wait` can miss its arrival.
timeout 30 sh -c 'until opensc-tool --name; do sleep 0.5; done'

pkcs11-tool --login --pin 123456 --sign --id $key --mechanism ECDSA-SHA256 \
  --signature-format openssl --input-file "$file" --output-file "$file.sig"

pkcs15-tool --read-certificate $key | openssl x509 -noout -pubkey |
  openssl dgst -sha256 -verify /dev/stdin -signature "$file.sig" "$file"
