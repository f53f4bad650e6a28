about: One input of emonHub
topic: emon/<node>/<name>
recognise: {topic: 'emon/[^/]+/[^/]+'}
