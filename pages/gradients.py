from h2ma.dashboard import shell
from h2ma.dashboard.views import gradients

shell.show(gradients.render)
