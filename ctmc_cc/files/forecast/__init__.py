"""A planner's forecast table as a center, or as the volumes and handle times of one."""
