// The parts of the kernel that the simulator runs. They are a parameter, so that a test can load a
// changed copy of the source in their place.
import { PageServer } from "../../ref-kernel/page-server/page-server.js";
import { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import { Contention } from "../../ref-kernel/protocol/contention.js";
import { ClusterNode } from "../../ref-kernel/protocol/node.js";

export const REFERENCE_KERNEL = { ClusterConfig, ClusterNode, Contention, PageServer };

export type Kernel = typeof REFERENCE_KERNEL;
