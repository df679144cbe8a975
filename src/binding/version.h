// The version of monosplit: ms.version and `monosplit --version`.
#ifndef MS_BINDING_VERSION_H
#define MS_BINDING_VERSION_H

#define MS_VERSION "0.1.0"

#endif
