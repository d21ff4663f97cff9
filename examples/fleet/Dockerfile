# Not run here: this project's tests have no container runtime.
#
#   npm pack --pack-destination examples/fleet
#   docker build --tag solderless examples/fleet

# Deno needs glibc, so Alpine will not do.
FROM node:22-bookworm-slim
COPY solderless-*.tgz /tmp/
RUN npm install --global /tmp/solderless-*.tgz && rm /tmp/solderless-*.tgz
USER node
WORKDIR /home/node
COPY rig.json .
ENTRYPOINT ["solderless"]
CMD ["run", "--rig", "rig.json", "--listen", "0.0.0.0"]
